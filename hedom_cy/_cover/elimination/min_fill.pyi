from typing import final

@final
class MinFill: ...
