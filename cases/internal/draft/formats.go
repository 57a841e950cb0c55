package draft

import "cmp"

// Foreign records that a file is in a format that is not read, which may be named.
// The advice says how to convert it.
func (l *Log) Foreign(file, format, advice string) {
	if advice != "" {
		advice = ". " + advice
	}
	l.Problemf(Pos{File: file}, "%s is not read; tdbench reads MATPOWER cases (.m), PGLib-UC instances (.json), OpenDSS circuits (.dss) and folders of CSV tables%s",
		cmp.Or(format, "this file's format"), advice)
}
