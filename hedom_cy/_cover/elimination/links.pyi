from typing import final

@final
class Links: ...
