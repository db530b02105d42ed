from birddash.view.page import Page

PAGE = Page("rarity", "Rarity", "Which local populations will vanish?")
