from _entrain_command import main

main()
