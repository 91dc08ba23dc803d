package io.apachemod.mod.compress.internal.coding;

import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class OffHeapInputTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("", App.class);

	/** Random bytes encode to more than their own length. */
	private static byte[] noise(int length) {
		byte[] bytes = new byte[length];
		new Random(length).nextBytes(bytes);
		return bytes;
	}

	@ParameterizedTest
	@ValueSource(strings = { "gzip", "zstd" })
	void wholeBodyIsTheSameOnAndOffTheHeapAndThroughAStream(String coding) {
		for (int length : List.of(1000, OffHeapInput.LARGEST, OffHeapInput.LARGEST + 1)) {
			Reply reply = servers.plain().get("/" + length, "Accept-Encoding: " + coding);
			assertThat(reply.coding()).isEqualTo(coding);
			assertThat(Arrays.mismatch(reply.decoded(), noise(length))).isEqualTo(-1);
		}
	}

	@Test
	void encoderGetsNoArrayAndItsFailureLeavesNoMemoryBehind() {
		long before = directMemory();
		assertThatIllegalStateException().isThrownBy(() -> OffHeapInput.encode(noise(10), 3 << 20, (input, output) -> {
			assertThat(List.of(input, output)).allMatch(ByteBuffer::isDirect);
			throw new IllegalStateException();
		}));
		assertThat(directMemory()).isLessThan(before + (1 << 20));
	}

	private static long directMemory() {
		return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class)
			.stream()
			.filter((pool) -> pool.getName().equals("direct"))
			.mapToLong(BufferPoolMXBean::getMemoryUsed)
			.sum();
	}

	@ParameterizedTest
	@CsvSource({ "10M, 10485760", "4096, 4096", "2g, 2147483648", "0x10k, 16384", "010k, 10240" })
	void lastLimitOfTheJvmHolds(String option, long bytes) {
		assertThat(DirectMemory.limit(List.of("-XX:MaxDirectMemorySize=1m", "-XX:MaxDirectMemorySize=" + option)))
			.isEqualTo(bytes);
	}

	@RestController
	static class App {

		@GetMapping(path = "/{length}", produces = "text/plain")
		byte[] body(@PathVariable int length) {
			return noise(length);
		}

	}

}
