from fishsim.tui.view import View


class PhaseTab(View):
    def redraw(self, moved: bool) -> None:
        pass
