"""Each kernel that the tests start runs this first. pytest's own warning filter does not reach them."""

__import__("warnings").simplefilter("error", DeprecationWarning)  # no name is left behind for a notebook to lean on
__import__("warnings").filterwarnings("ignore", "There is no current event loop")  # ipykernel, on Python 3.12 and 3.13
