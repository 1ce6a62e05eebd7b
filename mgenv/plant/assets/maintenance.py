"""Planned maintenance by running hours.

A unit that is due waits until a crew is free. If it is running, a spare of its class takes over
without a break. Where there is no spare, the shield gets notice for as long as it looks ahead.
Hours run past the due time count towards the next service.
"""

from mgenv.plant.parameters import GeneratorClass, Plant
from mgenv.plant.state import NEVER, OFF, ON, SWITCHING, Fleet, State, Work
from mgenv.support.compiling import compiled, compiled_allocating, compiled_apart

_DUE_HOURS = 1e-6  # left, as rounding may leave them


@compiled
def stagger_services(plant: Plant, state: State) -> None:
    """Spread each class's first services evenly over its interval."""
    state.notice_step = NEVER
    for index in range(plant.class_count):
        generator = plant.generators[index]
        for number in range(generator.count):
            hours = generator.service_every_hours * (number + 1) / generator.count
            state.hours_to_service[generator.first_unit + number] = hours


@compiled
def service_units(plant: Plant, state: State, work: Work) -> None:
    """Count this step's running hours, and begin a service if one is due."""
    if _count_running_hours(plant, state):
        _begin_most_overdue(plant, state, work)
    else:
        state.notice_step = NEVER


@compiled_allocating
def _count_running_hours(plant: Plant, state: State) -> bool:
    """Return whether any unit is due."""
    due, hours = 0, plant.step_hours
    for number in range(plant.unit_count):
        state.hours_to_service[number] -= hours if state.units[number].status == ON else 0.0
        due += state.hours_to_service[number] < _DUE_HOURS
    return due > 0


@compiled_apart
def _begin_most_overdue(plant: Plant, state: State, work: Work) -> None:
    due, due_class, least_hours, in_service = -1, 0, _DUE_HOURS, 0
    for index in range(plant.class_count):
        generator = plant.generators[index]
        for number in range(generator.first_unit, generator.first_unit + generator.count):
            status = state.units[number].status
            in_service += state.service_ends_step[number] > state.step + 1
            ready = status == ON or (status == OFF and state.repaired_step[number] <= state.step)
            if ready and state.hours_to_service[number] < least_hours:
                due, due_class, least_hours = number, index, state.hours_to_service[number]
    if due < 0 or in_service >= plant.service_crews:
        state.notice_step = NEVER
        return
    generator, fleet = plant.generators[due_class], state.fleets[due_class]
    if state.units[due].status == ON and not _hand_over(generator, state, work):
        if state.notice_step == NEVER or state.notice_class != due_class:
            state.notice_step, state.notice_class = state.step + 1 + plant.preview_steps, due_class
        if state.notice_step > state.step + 1:
            return
    _withdraw(generator, state, fleet, due)


@compiled
def _hand_over(generator: GeneratorClass, state: State, work: Work) -> bool:
    """Bring a spare online, if there is one. The service is planned, so it was started in time."""
    for number in range(generator.first_unit, generator.first_unit + generator.count):
        unit = state.units[number]
        if unit.status == OFF and unit.until <= state.step + 1:
            unit.status, unit.until = ON, state.step + 1 + generator.up_steps
            state.totals.starts += 1
            work.outcome.costs[SWITCHING] += generator.start_cost + generator.stop_cost
            return True
    return False


@compiled
def _withdraw(generator: GeneratorClass, state: State, fleet: Fleet, number: int) -> None:
    unit, back_step = state.units[number], state.step + 1 + generator.service_steps
    unit.status, unit.until = OFF, back_step
    state.repaired_step[number] = state.service_ends_step[number] = back_step
    state.hours_to_service[number] += generator.service_every_hours
    state.totals.services += 1
    state.notice_step, fleet.recount_step = NEVER, 0
