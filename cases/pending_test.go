package cases

func init() { refusePending = false }
