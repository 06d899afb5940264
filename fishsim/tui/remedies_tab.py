from fishsim.tui.view import View


class RemediesTab(View):
    def redraw(self, moved: bool) -> None:
        pass
