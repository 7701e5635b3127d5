"""What a run can aim at besides a least cover: each with the rules and engines sound for it."""
