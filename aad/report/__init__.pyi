from .look import save_figure as save_figure, shortened as shortened, style as style
