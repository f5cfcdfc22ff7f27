"""Files that people take for codebooks but that aren't read, with what to do about each."""

import re
from pathlib import Path

NEVER_RUN = "which is never run or read"
PYTHON = (
    f"it is Python source, {NEVER_RUN}. Run it yourself, and end with "
    'numpy.save("codebook.npy", array)'
)
C = (
    f"it is C or C++ source, {NEVER_RUN}. Print the array from your program as CSV, with a row "
    "of re,im pairs for each user and resource"
)
PYTORCH = (
    "it is a PyTorch file, which can run code when it is loaded. Load it yourself, and use "
    'numpy.save("codebook.npy", tensor.detach().cpu().numpy())'
)
WEB_PAGE = (
    "it is a web page, not the file that the page shows. Download the file itself: on GitHub, "
    'with "Download raw file"'
)
LFS = (
    "it is a Git LFS pointer, which only stands for the real file. Run `git lfs pull` in the "
    "clone, or download the file itself"
)
PDF = "it is a PDF. Copy the codebook's table from it, and paste that into a text file"
RICH_TEXT = "it is rich text (RTF). Save it again as plain text"

# What torch.save wrote before it took to zip: a pickle of this number.
PYTORCH_MAGIC = (0x1950A86A20F9469CFC6C).to_bytes(10, "little")

BY_START = {
    r"version https://git-lfs\.": LFS,
    r"(?is)(<\?xml[^>]*+>\s*+)?(<!--.{0,2000}?-->\s*+)?<(!doctype html|html|head|body)\b": WEB_PAGE,
    r"\{\\rtf": RICH_TEXT,
    r'\{\s*+"cells"\s*+:': PYTHON,
}
# Each needs a line's start, so that a comment or a title may mention these things.
BY_LINE = {
    r"(import|from) (numpy|scipy|torch|tensorflow|jax|c?math)\b": PYTHON,
    r"[\w.]++(\[[^\]\n]*+\])? *+= *+(np|numpy|torch)\.(array|zeros|tensor)\(": PYTHON,
    r"#include *+[<\"]": C,
    r"((static|const|constexpr) ++)*+(float|double|gr_complex|std::)[\w<>:, ]*+"
    r"(\[\w*+\] *+)*+=\s*+\{": C,
}
SUFFIXES = {".py": PYTHON} | dict.fromkeys((".c", ".cc", ".cpp", ".h", ".hpp"), C)


def refuse_binary(content: bytes) -> None:
    if content.startswith(b"%PDF-"):
        raise ValueError(PDF)
    is_zip = content.startswith(b"PK\3\4")
    if (is_zip and b"/data.pkl" in content[:1024]) or PYTORCH_MAGIC in content[:32]:
        raise ValueError(PYTORCH)
    if content.startswith((b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5")):
        raise ValueError("it is a pickle, and those are never loaded. Use numpy.save")


def refuse_stand_ins(text: str) -> None:
    """Refuses what was saved in place of a file of any kind, such as the web page that shows it."""
    for pattern, advice in BY_START.items():
        if re.match(pattern, text.lstrip()):
            raise ValueError(advice)


def refuse_text(text: str, path: Path) -> None:
    refuse_stand_ins(text)
    for pattern, advice in BY_LINE.items():
        if re.search(rf"(?m)^[ \t]*+{pattern}", text):
            raise ValueError(advice)
    if path.suffix.lower() in SUFFIXES:
        raise ValueError(SUFFIXES[path.suffix.lower()])
