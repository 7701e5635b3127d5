from typing import final

@final
class Rivals: ...
