from bearings.cli import main

main()
