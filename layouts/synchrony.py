from birddash.view.page import Page

PAGE = Page("synchrony", "Synchrony", "Do neighbouring populations move together?")
