"""What rate matching has in common on both links (TS 25.212 4.2.7)."""


class Refused(Exception):
    """The rules forbid the scenario."""


class Undecided(Exception):
    """The rules do not say what is sent."""


def shares(total, weights):
    """Equation (1)."""
    if sum(weights) == 0:
        return [0] * len(weights)
    z = [total * sum(weights[:i]) // sum(weights) for i in range(len(weights) + 1)]
    return [z[i + 1] - z[i] for i in range(len(weights))]


def pattern(size, e, e_plus, e_minus, puncture):
    """4.2.7.5: how many times each of `size` bits is sent."""
    copies = []
    for _ in range(size):
        e -= e_minus
        sent = 1
        if puncture:
            if e <= 0:
                sent = 0
                e += e_plus
        else:
            while e <= 0:
                sent += 1
                e += e_plus
        copies.append(sent)
    return copies


def repeated(bits, copies):
    return "".join(bit * times for bit, times in zip(bits, copies, strict=True))
