from birddash.cli import main

main()
