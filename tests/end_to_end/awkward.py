"""Values that mean something to a shell, a template, a protocol, markup or a terminal."""

TEXTS = [
    "",
    " two  spaces ",
    'it\'s "quoted"',
    "$(touch ran)",
    "`touch ran`",
    "a; touch ran",
    "${node} $${here} $HOME ~ *",
    "--help",
    "[a,b]",
    "[open",
    "back\\slash\\",
    "]]></failure>&amp;",
    "</script><img/src=x><!--",
    "%%{init}%% #59; end",
    "X-Admin: yes",
    "été 😀",
    "one\ntwo\n",
    "a\rFLUSHALL",
    "a\r\nX-Admin: yes\r\n\r\nGET / HTTP/1.1\r\n\r\n",
    "\r\n*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1\r\nv\r\n",
    "\x1b]0;title\x07\x1b[2J\x9b1\t\x7f",
]
# No command line can hold this one, and no JSON the next.
WITH_NUL = "a\0b"
NOT_UTF8 = b"\xff\xc3(\x9b".decode(errors="surrogateescape")


def has_control_codes(text):
    return any(letter != "\n" and (letter < " " or "\x7f" <= letter < "\xa0") for letter in text)
