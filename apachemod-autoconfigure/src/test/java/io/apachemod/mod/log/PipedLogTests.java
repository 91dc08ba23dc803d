package io.apachemod.mod.log;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

@ExtendWith(OutputCaptureExtension.class)
class PipedLogTests {

	private static final TestClock CLOCK = new TestClock();

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", App.class);
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static void log(String path, String file, String... lines) {
		conf.server().get(path).awaitEnd();
		Eventually.holds(() -> assertThat(
				Files.isRegularFile(root.resolve(file)) ? Files.readAllLines(root.resolve(file)) : List.<String>of())
			.containsExactly(lines));
	}

	@Test
	void rotatesByTime() {
		conf.load("CustomLog \"|/usr/bin/rotatelogs hourly 3600\" %U");
		long hour = CLOCK.instant().getEpochSecond() / 3600 * 3600;
		log("/a", "hourly." + hour, "/a");
		CLOCK.advanceSeconds(3600);
		log("/b", "hourly." + (hour + 3600), "/b");
	}

	@Test
	void namesFilesByDateWithAnOffset() {
		conf.load("CustomLog \"||bin/rotatelogs -D by/%Y/%m-%d.log 86400 -300\" %U");
		log("/a", DateTimeFormatter.ofPattern("'by'/yyyy/MM-dd'.log'")
			.format(CLOCK.instant().atOffset(ZoneOffset.ofHours(-5))), "/a");
	}

	@Test
	void usesACircleOfFilesBySize() {
		conf.load("CustomLog \"|rotatelogs -n 2 circle 4B\" %U");
		log("/a", "circle", "/a");
		log("/b", "circle", "/a", "/b");
		log("/long", "circle.1", "/long");
		log("/c", "circle", "/c");
	}

	@Test
	void cronologMakesItsDirectories() {
		conf.load("CustomLog \"|/usr/bin/cronolog years/%Y/log\" %U");
		log("/a", "years/" + CLOCK.instant().atZone(ZoneId.systemDefault()).getYear() + "/log", "/a");
	}

	@Test
	void catAppendsToAFile() {
		conf.load("CustomLog \"|$cat >> plain\" %U");
		log("/a", "plain", "/a");
	}

	@ParameterizedTest
	@CsvSource({ "|/bin/cat,false", "/dev/stdout,false", "|$ cat 1>&2,true", "/proc/self/fd/2,true" })
	void consoleGetsTheLines(String target, boolean error, CapturedOutput output) {
		conf.load("CustomLog \"" + target + "\" \"to " + target + " %U\"").get("/a").awaitEnd();
		Eventually.holds(() -> assertThat(error ? output.getErr() : output.getOut()).contains("to " + target + " /a"));
	}

	@ParameterizedTest
	@CsvSource({ "|logger -t web,starts no programs", "|cat | grep a,starts no programs", "|rotatelogs a,Write it as",
			"|rotatelogs -n,Write it as", "|rotatelogs missing/a 60,Create its directory" })
	void otherPipesAreRefused(String target, String remedy) {
		assertThatThrownBy(() -> conf.load("CustomLog \"" + target + "\" common")).hasMessageContaining(remedy);
	}

	static class App {

		@Bean
		Clock clock() {
			return CLOCK;
		}

	}

}
