"""Signs, codes and small coins, each with the currencies that it can stand for."""

_CODES = (
    "usd eur gbp jpy inr rub krw pln dkk sek nok isk chf czk huf ron bgn uah try cny"
    " cad aud nzd brl mxn zar twd"
)
_KRONER, _DOLLARS = "dkk sek nok isk", "usd cad aud nzd mxn twd"
_SIGNS = {
    "$ dollar dollars": _DOLLARS,
    "us$": "usd",
    "a$ au$": "aud",
    "c$ ca$": "cad",
    "nz$": "nzd",
    "r$": "brl",
    "€ euro euros": "eur",
    "£": "gbp",
    "¥": "jpy cny",
    "円 yen": "jpy",
    "元 rmb yuan": "cny twd",
    "₹ rs": "inr",
    "₽ руб": "rub",
    "грн": "uah",
    "лв": "bgn",
    "₩ 원": "krw",
    "zł zl": "pln",
    "kč": "czk",
    "ft": "huf",
    "lei": "ron",
    "₺ tl": "try",
    "fr sfr": "chf",
    "kr kroner kronor": _KRONER,
    "dkr": "dkk",
    "nkr": "nok",
    "skr": "sek",
}
_HUNDREDTHS = {
    "ct cts cent cents ¢ snt senti sentti centimes céntimos centesimi": f"eur chf zar {_DOLLARS}",
    "øre öre ore oere øret": _KRONER,
    "pence penny gbx": "gbp",
    "rp rappen": "chf",
    "grosz groszy": "pln",
    "коп": "rub uah",
    "paise": "inr",
    "kuruş": "try",
    "hal": "czk",
}


def _spread(table: dict[str, str]) -> dict[str, frozenset[str]]:
    return {name: frozenset(codes.split()) for names, codes in table.items() for name in names.split()}


CURRENCIES = _spread({code: code for code in _CODES.split()} | _SIGNS)
COINS = _spread(_HUNDREDTHS)


def currency_in(unit: str) -> str | None:
    """The currency that a unit such as `€/MWh` names, as written. A coin names none."""
    start = unit.strip().replace("_", " ").replace("/", " ").partition(" ")[0]
    thousands = start[1:] if start[:1] in ("k", "K") else ""
    return next((text for text in (start, thousands) if text.casefold() in CURRENCIES), None)


def same_currency(first: str, second: str) -> bool:
    """Whether two signs, codes or coins can mean the same: `øre` and `DKK` can, `DKK` and `SEK` cannot."""
    return bool(_meanings(first) & _meanings(second))


def _meanings(name: str) -> frozenset[str]:
    key = name.casefold().strip(" .")
    return CURRENCIES.get(key) or COINS.get(key) or frozenset([key])
