from waitlab.cli.main import main

main()
