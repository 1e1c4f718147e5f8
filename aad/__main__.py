from aad.cli import main

main()
