package io.apachemod.config;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** An .htaccess file can name any file as its users, so none may exhaust the server. */
class WatchedFileTests {

	@Test
	void fileOverTheLimitCannotBeRead(@TempDir Path directory) throws IOException {
		Path file = directory.resolve("users");
		try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
			sparse.setLength((64 << 20) + 1);
		}
		assertThatExceptionOfType(UncheckedIOException.class).isThrownBy(new WatchedFile<>(file, Stream::count)::get)
			.withStackTraceContaining("64 MB");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/dev/null", "/dev/zero" })
	@DisabledOnOs(OS.WINDOWS)
	void deviceIsEmpty(Path device) {
		assertThat(new WatchedFile<>(device, Stream::count).get()).isZero();
	}

}
