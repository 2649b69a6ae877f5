"""Assembly: from frames, rough poses and link lengths to bodies whose joints are closed and whose contacts are seated.

Points are complex numbers here.
"""
