from typing import final

@final
class Sieve: ...
