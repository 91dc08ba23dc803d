package io.apachemod.rerun;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.util.ReflectionUtils;

import static org.assertj.core.api.Assertions.assertThat;

class RerunFilterTests {

	@ParameterizedTest
	@CsvSource(textBlock = """
			parity.ParityTests,       answersAsHttpd,                           true
			engine.TrailerTests,      trailersFollowEveryKindOfBody,            true
			engine.FilterChainTests,  filtersRunByTypeAndThenByInsertion,       true
			engine.Http1WireTests,    requestsAreObserved,                      true
			testing.WebStackTests,    oneApplicationRunsOnTheServerThatIsNamed, false
			rerun.RerunFilterTests,   keepsWhatStartsAServerOnTheStackOfTheRun, false
			""")
	void keepsWhatStartsAServerOnTheStackOfTheRun(String name, String method, boolean kept) throws Exception {
		Class<?> type = Class.forName("io.apachemod." + name, false, getClass().getClassLoader());
		assertThat(
				new RerunFilter().dependsOnTheStack(type, ReflectionUtils.findMethod(type, method, (Class<?>[]) null)))
			.isEqualTo(kept);
	}

}
