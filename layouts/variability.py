from birddash.view.page import Page

PAGE = Page("variability", "Variability", "How much does it fluctuate, and is it regulated?")
