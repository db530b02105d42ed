from birddash.view.page import Page

PAGE = Page("compare", "Compare", "How do species differ?")
