printf 'item,period,setup\nShelf,1,1\nGlue,1,1\n'
