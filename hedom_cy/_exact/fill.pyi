from typing import final

@final
class Filler: ...
