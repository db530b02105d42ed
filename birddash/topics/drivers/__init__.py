"""Why a population changed."""
