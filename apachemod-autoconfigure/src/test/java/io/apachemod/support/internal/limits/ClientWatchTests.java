package io.apachemod.support.internal.limits;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class ClientWatchTests {

	private static final ReadLimit GROWING = new ReadLimit("", 20, 40, 500);

	private static final ServerLimits LIMITS = new ServerLimits(Duration.ofSeconds(30), Duration.ofSeconds(5), GROWING,
			GROWING, null, null, null, false, false);

	/**
	 * Each look is a state, the number of the request, the bytes so far and the second.
	 */
	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			HEAD 0 0 0, HEAD 0 9 19                              | false
			HEAD 0 0 0, HEAD 0 9 21                              | true
			HEAD 0 0 0, HEAD 0 1000 21                           | false
			HEAD 0 0 0, HEAD 0 99999 40                          | true
			BODY 1 0 0, BODY 1 99999 1, BODY 1 99999 31          | true
			BODY 1 0 0, BUSY 1 99999 29, BODY 1 99999 35         | false
			BODY 1 0 0, BUSY 1 0 19, BODY 1 9 21                 | true
			BUSY 1 0 0, BUSY 1 0 900                             | false
			BUSY 1 0 0, BODY 1 0 900                             | false
			IDLE 1 0 0, IDLE 1 2 4, IDLE 1 4 5                   | true
			IDLE 1 0 0, IDLE 2 50 5                              | false
			""")
	void clientIsOverdueWhenItsTimeIsUp(String looks, boolean overdue) {
		ClientWatch watch = new ClientWatch();
		List<Boolean> found = Stream.of(looks.split(", ", -1))
			.map((look) -> look.split(" ", -1))
			.map((look) -> watch.isOverdue(LIMITS, ClientWatch.State.valueOf(look[0]), Long.parseLong(look[1]),
					Long.parseLong(look[2]), Long.parseLong(look[3]) * 1000))
			.toList();
		assertThat(found.indexOf(true)).isEqualTo(overdue ? found.size() - 1 : -1);
	}

}
