from birddash.view.page import Page

PAGE = Page("data", "Data", "What do I have?")
