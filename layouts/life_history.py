from birddash.view.page import Page

PAGE = Page("life-history", "Life history", "Which rates drive growth, at which density?")
