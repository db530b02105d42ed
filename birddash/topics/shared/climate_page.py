from birddash.cards.topic import Page

PAGE = Page("climate", "Climate", "Which weather matters, and what will warming do?")
