package apachekafka

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// Tool is the main class of one of Kafka's command-line tools. Any that takes
// --bootstrap-server will do.
type Tool string

// ConsoleProducer is the class behind kafka-console-producer.sh.
const ConsoleProducer Tool = "org.apache.kafka.tools.ConsoleProducer"

// Run runs a tool against the broker, and returns its standard output.
func (b *Broker) Run(tool Tool, stdin string, args ...string) (string, error) {
	cmd := b.jvm.command(string(tool), append([]string{"--bootstrap-server", b.addr}, args...)...)
	cmd.Stdin = strings.NewReader(stdin)
	return process.Run(cmd)
}

// jvmOptions trade peak speed for a quick start in little memory.
var jvmOptions = []string{
	"-Xms64m", "-Xmx384m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData",
	"-Dfile.encoding=UTF-8",
	"-Dorg.slf4j.simpleLogger.showDateTime=true",
	"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
	"-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info", // says when the server has started
}

// jvm is a Java runtime with Kafka's jars.
type jvm struct{ java, jars string }

func findJVM() (jvm, error) {
	java, err := exec.LookPath("java")
	if err != nil {
		return jvm{}, fmt.Errorf("install Java 17 or later to run Apache Kafka: %w", err)
	}
	root, err := process.ModuleRoot()
	if err != nil {
		return jvm{}, err
	}
	jars := filepath.Join(root, ".cache", "kafka")
	files, _ := os.ReadDir(jars) // a missing folder has the same cure as an empty one
	if !slices.ContainsFunc(files, func(f os.DirEntry) bool { return strings.HasPrefix(f.Name(), "kafka_") }) {
		return jvm{}, fmt.Errorf("no Apache Kafka jars in %s: run `make kafka` in %s", jars, root)
	}
	return jvm{java: java, jars: jars}, nil
}

func (j jvm) command(class string, args ...string) *exec.Cmd {
	return exec.Command(j.java, slices.Concat(jvmOptions, []string{"-cp", filepath.Join(j.jars, "*"), class}, args)...)
}
