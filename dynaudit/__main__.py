from dynaudit.cli import main

main()
