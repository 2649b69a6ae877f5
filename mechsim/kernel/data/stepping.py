"""What time-stepping keeps and works in."""


class Stepping:
    asleep: int  # bodies
