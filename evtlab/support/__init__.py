"""What every other folder leans on, and that knows no statistics.

`errors` has the one error and the one warning, and `inputs` checks single arguments. `memory` refuses work that is too
large, `progress` shows a bar, `tables` prints results, `console` suits text to the output, `files` writes safely,
and `loading` puts imports off.

`course_files` finds the notebooks and keeps a copy of them up to date, and `clone` does that for a git clone. Both ask
`editions` which files hold a user's work. `colab` writes a lecturer's address into the notebooks.
"""
