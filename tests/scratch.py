"""Writing one file many times."""


def rewritten(path, content):
    """Some file systems flush a file that is overwritten, which takes longer than the test."""
    path.unlink(missing_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
