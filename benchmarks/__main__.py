"""`make bench`: every speed target, each beside a yardstick measured in the same run."""

from benchmarks import reading, sizing, speed

if __name__ == "__main__":
    speed.main()
    sizing.main()
    reading.main()
