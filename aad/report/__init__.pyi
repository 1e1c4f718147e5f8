from .look import shortened as shortened, style as style
