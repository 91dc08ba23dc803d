package io.apachemod.autoconfigure;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** Each stack does without the other's jars, and without those that are optional. */
@OnlyOn(stacks = WebStack.NETTY, because = "Each case names its own stack, so one run is enough")
class ClassPathTests {

	private static final String BOTH = "spring-(aop|beans|context|core|expression|web|test|security-crypto)"
			+ "|spring-boot(-autoconfigure|-web-server)?|reactor-core|reactive-streams|micrometer-(commons|observation)"
			+ "|commons-(codec|logging)|jakarta.annotation-api|slf4j-api|logback-.*|snakeyaml|jspecify"
			+ "|brotli4j|service|native-.*|jlibdeflate|zstd-jni|caffeine|jzlib|assertj-core";

	private static final String MVC = "|spring-webmvc|spring-boot-(servlet|webmvc|tomcat|http-converter)|tomcat-embed-core";

	private static final String CLIENT = "|netty-.*|reactor-netty-.*";

	private static final String WEBFLUX = CLIENT + "|spring-webflux|spring-boot-(webflux|reactor-netty|http-codec)";

	private static final String ACTUATOR = "|spring-boot-(actuator.*|health|micrometer-.*|jackson)|jackson-.*"
			+ "|micrometer-core|HdrHistogram";

	@TempDir
	private Path directory;

	@Test
	void springMvcNeedsNoNettyAndRefusesTheProxy() throws Exception {
		run(BOTH + MVC, "serves", "testsAModule", "refusesTheProxy");
	}

	@Test
	void actuatorNeedsNoNetty() throws Exception {
		run(BOTH + MVC + ACTUATOR, "showsItself");
	}

	@Test
	void proxyNeedsOnlyTheClient() throws Exception {
		run(BOTH + MVC + CLIENT, "proxies");
	}

	@Test
	void webFluxNeedsNoServlet() throws Exception {
		run(BOTH + WEBFLUX, "serves", "testsAModule");
	}

	private void run(String jars, String... checks) throws Exception {
		String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
			.filter((entry) -> !entry.endsWith(".jar")
					|| Path.of(entry).getFileName().toString().replaceFirst("-\\d.*", "").matches(jars))
			.collect(Collectors.joining(File.pathSeparator));
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1",
						"-XX:+UseSerialGC", "-Xmx128m", "-cp", classPath, SlimApplication.class.getName()));
		command.addAll(List.of(checks));
		Path log = this.directory.resolve("log");
		Process process = new ProcessBuilder(command).directory(this.directory.toFile())
			.redirectErrorStream(true)
			.redirectOutput(log.toFile())
			.start();
		try {
			assertThat(process.waitFor(3, TimeUnit.MINUTES) && process.exitValue() == 0).as(Files.readString(log))
				.isTrue();
		}
		finally {
			process.destroyForcibly();
		}
	}

}
