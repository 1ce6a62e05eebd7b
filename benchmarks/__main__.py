"""`make bench`: every speed target, each beside a yardstick measured in the same run."""

from benchmarks import field_speed, first_step, reading, recommendation, sizing, speed, validation

if __name__ == "__main__":
    speed.main()
    first_step.main()
    field_speed.main()
    validation.main()
    recommendation.main(["gold_mine"])
    sizing.main()
    reading.main()
