"""One line, however often it is reported: holding a statement against what is recorded.

Two reports that cover a day describe the same cash. So if 14 February has one credit of 500, and
a new report shows two, then one is new, whatever their references. A line that keeps its
reference may move by five days. Balances decide where there are any, and the rest are doubts.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator

from ledger.bank.rules.clues import invoices_in, words_of
from ledger.bank.rules.statements import Account, Line, Statement, Status
from ledger.core.days import Day
from ledger.core.doubts import ACCEPT, APPLY, Answer, Doubt, DoubtKind, skipping
from ledger.core.errors import quoted
from ledger.core.money import dollars
from ledger.core.wording import Option

MOST_DAYS_MOVED = 5
# The nearest first.
_SHIFTS = sorted(range(-MOST_DAYS_MOVED, MOST_DAYS_MOVED + 1), key=abs)
# Gives the answer to a doubt, if it has one.
Ask = Callable[[Doubt], str | None]
# Gives the party that a line is plainly about, if any.
Whose = Callable[[Line], str | None]


class Pairing:
    """A statement's lines are known by their index. Each ends in `same`, `new` or `left_out`.

    `withdrawn` are the recorded lines that it takes back. A report that `is_repeat` was imported
    before, and so never undoes what has come since.
    """

    def __init__(self, account: Account, statement: Statement, is_repeat: bool) -> None:
        self._account, self._is_repeat = account, is_repeat
        self.statement = statement
        self.same: dict[int, Line] = {}
        self.new = dict(enumerate(statement.lines))
        self.left_out: dict[int, Line] = {}
        self.withdrawn: list[Line] = []
        self._before = account.balance_on(statement.first - 1)
        self._after = account.balance_on(statement.last)
        self._unpaired = {line.id: line for line in account.between(*self._days_in_reach())}

    def work_out(self, whose: Whose, ask: Ask) -> None:
        self._pair_by_reference(whose)
        self._pair(lambda line: words_of(line.words) or None)
        self._pair(whose)
        self._pair_the_rest_of_each_day(whose, ask)
        if self.statement.status is Status.DELETION:
            self._delete()
            return
        self._leave_out_the_superseded(ask)
        self._pair_the_moved(whose, ask)
        if not (self._is_repeat or self.left_out):
            self._withdraw_the_lacking(ask)
        self._settle_balances()

    def restates(self, line: Line, recorded: Line) -> bool:
        """Whether this report knows better than the one that a line was recorded from."""
        if self._is_repeat or self.statement.status is Status.INTERIM:
            return False
        has_moved = line.day != recorded.day and self.statement.has_balances
        # A correction finds its line by the reference.
        gives_reference = bool(_reference(line)) and not recorded.reference
        is_fuller = gives_reference and (recorded.day, recorded.status) == (line.day, Status.FINAL)
        return has_moved or is_fuller or recorded.status is Status.INTERIM

    def _days_in_reach(self) -> tuple[Day, Day]:
        """A line that the statement's balances count before or after it is not one of its own."""
        statement, balance_on = self.statement, self._account.balance_on
        first, last = statement.first - MOST_DAYS_MOVED, statement.last + MOST_DAYS_MOVED
        opening, closing = statement.opening, statement.closing
        # A table may go on from the middle of a day, or stop there.
        may_be_partial = not statement.whole_days and opening != self._before
        if opening is not None and opening == self._before:
            first = statement.first
        elif opening is not None and may_be_partial and opening == balance_on(statement.first):
            first = statement.first + 1
        if closing is not None and closing == self._after:
            last = statement.last
        elif closing is not None and may_be_partial and closing == balance_on(statement.last - 1):
            last = statement.last - 1
        return first, last

    def _alike(
        self, key: Callable[[Line], Hashable], shifts: Iterable[int], among: Iterable[Line]
    ) -> Iterator[tuple[int, Line]]:
        """Each new line, with a recorded one of the same amount and key. None is no key."""
        waiting: dict[Hashable, deque[Line]] = defaultdict(deque)
        for line in among:
            if (own := key(line)) is not None:
                waiting[line.day, line.cents, own].append(line)
        keys = {at: key(line) for at, line in self.new.items()} if waiting else {}
        for shift in shifts:
            for at in list(keys):
                line = self.new[at]
                if found := waiting.get((line.day + shift, line.cents, keys[at])):
                    del keys[at]
                    yield at, found.popleft()

    def _pair_by_reference(self, whose: Whose) -> None:
        """Some banks give many lines one reference, such as a batch's."""
        for at, recorded in self._alike(_reference, _SHIFTS, self._unpaired.values()):
            if len({whose(self.new[at]), whose(recorded)} - {None}) < 2:
                self._take_as_one(at, recorded)

    def _pair(self, key: Callable[[Line], Hashable]) -> None:
        for at, recorded in self._alike(key, (0,), self._unpaired.values()):
            self._take_as_one(at, recorded)

    def _take_as_one(self, at: int, recorded: Line) -> None:
        self.same[at] = recorded
        del self.new[at], self._unpaired[recorded.id]

    def _pair_the_rest_of_each_day(self, whose: Whose, ask: Ask) -> None:
        for at, recorded in self._alike(_any_line, (0,), self._unpaired.values()):
            line = self.new[at]
            mine, theirs = whose(line), whose(recorded)
            differ = (mine and theirs) or (
                mine != theirs and self._is_numbered_apart(line, recorded)
            )
            if not differ or self._is_repeat or self._is_known_whole(recorded):
                self._take_as_one(at, recorded)
            elif recorded.status is not Status.INTERIM or line.day not in self._complete_days:
                mine, theirs = (quoted(one) if one else "no known party" for one in (mine, theirs))
                cause = f"It names {mine}, and the recorded {recorded} names {theirs}."
                if ask(_look_alike(line, cause)) != ACCEPT:
                    self._take_as_one(at, recorded)

    def _is_numbered_apart(self, line: Line, recorded: Line) -> bool:
        """Two reports of one kind would give one line the same reference."""
        covering = (one for one in self._account.statements if one.first <= line.day <= one.last)
        kinds = {(one.status, one.whole_days) for one in (self.statement, *covering)}
        is_alike = len(kinds) == 1 and line.code == recorded.code
        return is_alike and len({_reference(line), _reference(recorded)} - {None}) == 2

    def _is_known_whole(self, recorded: Line) -> bool:
        """Both balances agree with the recorded lines, or an interim report has come too late."""
        statement = self.statement
        if statement.status is Status.INTERIM:
            return recorded.day in self._account.complete_days
        balances = statement.opening, statement.closing
        is_final = statement.status is Status.FINAL
        return is_final and statement.has_balances and balances == (self._before, self._after)

    @property
    def _complete_days(self) -> range:
        return self.statement.complete_days()

    def _delete(self) -> None:
        """A deletion takes back the lines that it lists, or with none all of its day's."""
        statement = self.statement
        every = self._account.between(statement.first, statement.last)
        if not self._is_repeat:
            self.withdrawn = list(self.same.values() if statement.lines else every)
        self.left_out, self.same, self.new = dict(enumerate(statement.lines)), {}, {}

    def _leave_out_the_superseded(self, ask: Ask) -> None:
        """An older report may come after the one that replaced it."""
        account, status = self._account, self.statement.status
        days = {line.day for line in self.new.values()}
        former = [line for day in sorted(days) for line in account.former.get(day, ())]
        once_recorded = {at for at, _ in self._alike(_any_line, (0,), former)}
        corrected = {
            (line.day, line.reference)
            for line in self._unpaired.values()
            if line.status is Status.CORRECTION and line.reference
        }
        for at, line in list(self.new.items()):
            if self._is_repeat and at in once_recorded:
                is_superseded = True
            elif status is Status.INTERIM:
                is_superseded = line.day in account.complete_days
            elif status is Status.FINAL and line.day in account.corrected_days:
                is_superseded = (line.day, line.reference) in corrected
                is_superseded = is_superseded or ask(_after_a_correction(line)) != ACCEPT
            else:
                is_superseded = False
            if is_superseded:
                self.left_out[at] = self.new.pop(at)

    def _pair_the_moved(self, whose: Whose, ask: Ask) -> None:
        """A line that the statement lacks on its own day may be there on another."""
        statement, opening = self.statement, self.statement.opening
        # What the ledger counts before the statement, and the bank does not.
        surplus = None if opening is None or self._before is None else self._before - opening
        is_final = statement.status is not Status.INTERIM
        among = [
            line
            for line in self._unpaired.values()
            if statement.first <= line.day <= statement.last
            or (line.day < statement.first and line.cents == surplus)
            or (line.day < statement.first and line.status is Status.INTERIM and is_final)
            or (line.day > statement.last and line.status is not Status.INTERIM and not is_final)
        ]
        for at, recorded in self._alike(_any_line, _SHIFTS[1:], among):
            line, is_earlier = self.new[at], recorded.day < statement.first
            if whose(line) != whose(recorded):
                continue
            is_booked = recorded.status is not Status.INTERIM
            is_decided = statement.has_balances or not is_booked
            is_decided = is_decided and recorded.day in self._complete_days
            if self._is_repeat or is_decided or (is_earlier and recorded.cents == surplus):
                self._take_as_one(at, recorded)
            elif is_earlier or not (statement.has_balances and is_final and is_booked):
                cause = f"The report covers the day of the recorded {recorded}, but lacks it."
                if is_earlier:
                    cause = f"It may be the {recorded}, which only an interim report has."
                elif recorded.day > statement.last:
                    cause = f"The bank may have booked it later, as the {recorded}."
                if ask(_look_alike(line, cause)) != ACCEPT:
                    self._take_as_one(at, recorded)

    def _withdraw_the_lacking(self, ask: Ask) -> None:
        statement = self.statement
        is_correction = statement.status is Status.CORRECTION
        references = {(line.day, line.reference): line for line in self.new.values()}
        # Without a number, only its opening balance shows that it is of this account.
        is_proof = statement.has_balances and (
            bool(statement.account) or statement.opening == self._before
        )
        for line in self._unpaired.values():
            restated = references.get((line.day, line.reference)) if _reference(line) else None
            if restated and restated.cents == line.cents:
                restated = None
            is_lacking = line.day in self._complete_days
            if line.status is Status.CORRECTION and not is_correction:
                continue
            if line.status is Status.INTERIM and statement.status is not Status.INTERIM:
                is_gone = is_lacking or restated is not None
            elif (is_lacking and is_proof) or (restated and is_correction):
                is_gone = True
            elif restated or (is_lacking and (is_correction or statement.has_balances)):
                is_gone = ask(_lacking(statement, line, restated)) == APPLY
            else:
                is_gone = False
            if is_gone:
                self.withdrawn.append(line)

    def _settle_balances(self) -> None:
        """Those of a superseded report are dropped. Those of half a day become the whole day's."""
        statement = self.statement
        opening, closing = statement.opening, statement.closing
        if self.left_out:
            opening = closing = None
        elif not statement.whole_days:
            paired = {line.id for line in self.same.values()}

            def rest_of(day: Day) -> int:
                lines = self._account.between(day, day)
                return sum(line.cents for line in lines if line.id not in paired)

            if opening is not None and opening - rest_of(statement.first) == self._before:
                opening = self._before
            if closing is not None and closing + rest_of(statement.last) == self._after:
                closing = self._after
        self.statement = statement._replace(opening=opening, closing=closing)


def _reference(line: Line) -> str | None:
    """A word such as ACH is none. Nor is an invoice's number, which many payments may quote."""
    is_own = any(map(str.isdigit, line.reference)) and not invoices_in(line.reference)
    return line.reference if is_own else None


def _any_line(line: Line) -> bool:
    return True


def _look_alike(line: Line, cause: str) -> Doubt:
    kind = DoubtKind.LOOK_ALIKE
    answers = [skipping(kind, "takes the two for one line")]
    about = kind, line.source, "", cause, dollars(line.cents), answers
    return Doubt(*about, accepting="records it as a second line")


def _after_a_correction(line: Line) -> Doubt:
    kind = DoubtKind.SUPERSEDED
    cause = f"The bank has corrected that day, and its correction lacks this {line}."
    about = kind, line.source, "", cause, dollars(line.cents), [skipping(kind)]
    return Doubt(*about, accepting="records it, as news since the correction")


def _lacking(statement: Statement, line: Line, restated: Line | None) -> Doubt:
    kind, cause = DoubtKind.WITHDRAWN, f"The report covers the day of the {line}, but lacks it."
    if restated:
        cause = f"It has the reference of the recorded {line}, with another amount."
    answers = [Answer(Option(APPLY, str(kind)), "takes the recorded line back")]
    source = restated.source if restated else statement.source
    about = kind, source, "", cause, dollars(line.cents), answers
    return Doubt(*about, accepting="keeps the recorded line too")
