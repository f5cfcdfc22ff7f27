"""Which transmitter has which users. Times are in the receiver's samples."""

from dataclasses import dataclass

from .control import Hello, Kind, State

EXPIRY_BEATS = 4
"""A transmitter that says nothing for this long has gone."""
OVERLAP_BEATS = 0.5
"""A restarted transmitter meets its own old claim. It is a rival only if the owner still speaks
this long afterwards."""
MOST_PEERS = 256


@dataclass
class Peer:
    hello: Hello
    first_heard: int
    last_heard: int
    is_accepted: bool = False


class Roster:
    """The first to claim a user keeps it."""

    def __init__(self, users: int, digest: int, beat: float) -> None:
        self._users, self._digest, self._beat = users, digest, beat
        self._peers: dict[bytes, Peer] = {}
        self.claimed: set[int] = set()
        """The users that have ever had a transmitter."""
        self.problems: list[str] = []
        """Each only once, in the order in which they arose."""

    def accepted(self) -> dict[bytes, Hello]:
        return {name: peer.hello for name, peer in self._peers.items() if peer.is_accepted}

    def contested(self) -> set[int]:
        """The users that two live transmitters claim."""
        owners = [peer for peer in self._peers.values() if peer.is_accepted]
        return {
            user
            for rival in self._peers.values()
            if not rival.is_accepted
            for owner in owners
            if owner.last_heard > rival.first_heard + OVERLAP_BEATS * self._beat
            for user in {*owner.hello.users} & {*rival.hello.users}
        }

    def expire(self, now: int) -> None:
        oldest = now - EXPIRY_BEATS * self._beat
        self._peers = {name: peer for name, peer in self._peers.items() if peer.last_heard > oldest}

    def greet(self, name: bytes, hello: Hello, now: int) -> Kind | None:
        """The answer, if any."""
        if hello.state == State.ABSENT:
            self._peers.pop(name, None)
            return None
        if hello.format != self._digest or max(hello.users) >= self._users:
            self._report("a transmitter has another frame format or sample rate")
            return Kind.OTHER_FORMAT
        if name not in self._peers and len(self._peers) >= MOST_PEERS:
            return None
        peer = self._peers.setdefault(name, Peer(hello, now, now))
        taken = {u for other, own in self.accepted().items() if other != name for u in own.users}
        peer.hello, peer.last_heard, peer.is_accepted = hello, now, taken.isdisjoint(hello.users)
        if peer.is_accepted:
            self.claimed.update(hello.users)
            return Kind.ACCEPTED
        for user in sorted(self.contested()):
            self._report(f"two transmitters claim user {user}")
        return Kind.TAKEN

    def _report(self, problem: str) -> None:
        if problem not in self.problems:
            self.problems.append(problem)
