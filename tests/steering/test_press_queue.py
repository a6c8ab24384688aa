from ftsearch.steering.press_queue import PressQueue
from ftsearch.store.rows import Row


def row(number, ops, depth, parent=None):
    sizes = {"nearest_ops": ops, "nearest_depth": depth}
    return Row(number, "", "golay", "zero", 3, "strict", "over_cap", {}, parent=parent, **sizes)


def queue_of(*sizes):
    queue = PressQueue()
    for number, size in enumerate(sizes):
        queue.tell(row(number, *size))
    return queue


def pressed(queue, aim, count):
    parents = []
    for number in range(100, 100 + count):
        parents.append(queue.next_for(aim).trial)
        queue.begin(number, parents[-1], aim)
    return parents


def test_circuits_of_about_one_size_take_turns_and_a_far_larger_one_gets_none():
    queue = queue_of((100, 9), (101, 9), (130, 9), (150, 8))
    parents = pressed(queue, 8, 40)
    assert parents[:4] == [0, 1, 0, 1] and set(parents) == {0, 1}
    assert queue.next_for(9) is None


def test_a_child_at_its_parents_depth_takes_its_place_and_its_tries():
    queue = queue_of((100, 9), (103, 9))
    queue.begin(50, 0, 8)
    queue.begin(51, 0, 8)
    queue.tell(row(50, 99, 9, parent=0))
    parents = pressed(queue, 8, 20)
    assert parents[0] == 1 and set(parents) == {1, 50}


def test_a_stream_of_equal_circuits_does_not_keep_a_larger_one_waiting():
    queue = queue_of(*[(50, 7)] * 10, (54, 7))
    assert pressed(queue, 6, 4) == [0, 1, 2, 10]


def test_a_circuit_that_must_lose_two_of_few_layers_waits_for_those_that_must_lose_one():
    assert queue_of((50, 8), (57, 7)).next_for(6).trial == 1
    assert queue_of((50, 18), (57, 17)).next_for(16).trial == 0
