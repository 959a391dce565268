package config_test

import (
	"fmt"
	"log"

	"github.com/geohost/geohost/config"
)

func ExampleLoad() {
	p, err := config.Load("atoms.yaml", "jobs.0.with.k=50")
	if err != nil {
		log.Fatal(err)
	}
	job := p.Jobs[0]
	fmt.Println(job.Op, job.With["k"], p.Oracles[job.Oracle].Kind)
	// Output: kth 50 points.index
}

func ExamplePipeline_Validate() {
	p := config.Pipeline{
		Data:    map[string]config.Data{"towns": {Path: "towns.csv"}},
		Oracles: map[string]config.Oracle{"index": {Kind: "points.index", Data: "town"}},
	}
	fmt.Println(p.Validate())
	// Output: oracles.index.data: unknown data "town"; did you mean "towns"?
}
