from birddash.view.page import Page

PAGE = Page("climate", "Climate", "What will warmer winters do?")
