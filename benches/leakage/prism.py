"""The models of channels/ in the PRISM language, for Storm.

Each Markov chain ends in a state labelled "over", in which the variables that start with `s` hold the secret and
those that start with `o` what was seen. The keypad has inputs, so it is a POMDP that ends with a guess.
"""

from __future__ import annotations

from collections.abc import Iterable


def uniform(updates: Iterable[str]) -> str:
    choices = list(updates)
    return " + ".join(f"1/{len(choices)}: {update}" for update in choices)


def chain(lines: list[str], over: str) -> str:
    return "\n".join(["dtmc", "module channel", *lines, f"[] {over} -> true;", "endmodule", f'label "over" = {over};'])


def cryptographers(n: int) -> str:
    """A coin is tossed only when it is needed, and the announcements are the bits of `o`."""
    tosses = uniform(f"(t'=0) & (s'={s}) & (first'={c}) & (last'={c})" for s in range(n + 1) for c in (0, 1))

    def say(coin: str) -> str:
        return f"(t'=t+1) & (o'=2*o+mod(last+{coin}+(s=t?1:0), 2))"

    return chain(
        [
            f"t: [-1..{n}] init -1; s: [0..{n}]; o: [0..{2**n}]; first: [0..1]; last: [0..1];",
            f"[] t=-1 -> {tosses};",
            f"[] t>=0 & t<{n - 1} -> " + uniform(f"{say(str(coin))} & (last'={coin})" for coin in (0, 1)) + ";",
            f"[] t={n - 1} -> {say('first')} & (first'=0) & (last'=0);",
        ],
        f"t={n}",
    )


def election(n: int) -> str:
    votes = uniform(f"(t'=t+1) & (s'=8*s+{party}) & (o{party}'=min(o{party}+1, {n}))" for party in range(8))
    tallies = [f"o{party}: [0..{n}];" for party in range(8)]
    return chain([f"t: [0..{n}]; s: [0..{8**n}];", *tallies, f"[] t<{n} -> {votes};"], f"t={n}")


def exponent(n: int) -> str:
    bits = uniform(f"(t'=t+1) & (s'=2*s+{bit}) & (o'=o+{bit})" for bit in (0, 1))
    return chain([f"t: [0..{n}]; s: [0..{2**n}]; o: [0..{n}];", f"[] t<{n} -> {bits};"], f"t={n}")


def crowd(n: int) -> str:
    """A message that gets to the server is seen as 0."""
    members = range(1, n + 1)

    def seen(what: str) -> str:
        return f"(t'=t+1) & (o'={n + 1}*o+{what}) & (carrier'=s) & (arrived'=false)"

    relays = " + ".join(f"0.8/{n}: (carrier'={member}) & (arrived'=false)" for member in members)
    return chain(
        [
            f"t: [-1..2] init -1; s: [1..{n}]; o: [0..{(n + 1) ** 2}]; carrier: [1..{n}]; arrived: bool;",
            "[] t=-1 -> " + uniform(f"(t'=0) & (s'={member}) & (carrier'={member})" for member in members) + ";",
            f"[] t>=0 & t<2 & !arrived -> 1/{n + 1}: {seen('carrier')} + {n}/{n + 1}: (arrived'=true) & (carrier'=s);",
            f"[] t>=0 & t<2 & arrived -> 0.2: {seen('0')} + {relays};",
        ],
        "t=2",
    )


def keypad(n: int, length: int) -> str:
    """Once the keypad is locked or open, the intruder guesses digit by digit, and is told only at the end."""
    digit = "".join(f"at={place} ? s{place} : " for place in range(length)) + "0"
    lines = [f"s{place}: [0..9];" for place in range(length)]
    lines += [f"at: [0..{length}]; buzzes: [0..{n}]; phase: [0..4]; wrong: bool;"]
    for place in range(length):
        lines += [
            f"[draw] phase=0 & at={place} -> " + uniform(f"(s{place}'={d}) & (at'=at+1)" for d in range(10)) + ";"
        ]
    lines += [f"[next] phase=0 & at={length} | phase=1 & (at={length} | buzzes={n}) -> (phase'=phase+1) & (at'=0);"]
    for d in range(10):
        typed = f"(at'=digit={d} ? at+1 : 0) & (buzzes'=digit={d} ? buzzes : buzzes+1)"
        lines += [f"[key{d}] phase=1 & at<{length} & buzzes<{n} -> {typed};"]
        lines += [f"[guess{d}] phase=2 & at<{length} -> (at'=at+1) & (wrong'=wrong | digit!={d});"]
    lines += [f"[end] phase=2 & at={length} -> (phase'=wrong ? 3 : 4);", "[end] phase>2 -> true;"]
    head = ["pomdp", "observables at, buzzes, phase endobservables", f"formula digit = {digit};", "module channel"]
    return "\n".join([*head, *lines, "endmodule", 'label "right" = phase=4;'])
