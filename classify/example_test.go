package classify_test

import (
	"fmt"

	"github.com/shorewatch/shorewatch/classify"
)

func ExampleLookup() {
	id := classify.Lookup(111232501)
	fmt.Println(id.Class, id.Subclass, id.Country())
	fmt.Println(classify.Lookup(217000001).Reason())
	// Output:
	// sar_aircraft helicopter GB
	// MID 217 is not allocated to any country
}

func ExampleParse() {
	parsed, _ := classify.Parse("97201 a01 1234")
	fmt.Println(parsed.MMSI, parsed.DeviceID)
	fmt.Println(classify.Builtin().Describe(classify.Lookup(parsed.MMSI)))
	// Output:
	// 972011234 97201A011234
	// man-overboard device (MOB), manufacturer 01, serial 1234
}

func ExampleClassifier_Swap() {
	var classifier classify.Classifier
	fmt.Println(classifier.Lookup(217000001).Problem)

	table, _ := classify.Builtin().Extend("mid,iso2,name\n217,XA,Atlantis")
	classifier.Swap(table)
	fmt.Println(classifier.Lookup(217000001).Class)
	// Output:
	// unallocated_mid
	// ship
}
