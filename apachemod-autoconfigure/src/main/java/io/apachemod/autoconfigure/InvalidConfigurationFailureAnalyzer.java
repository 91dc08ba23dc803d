package io.apachemod.autoconfigure;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

import io.apachemod.config.InvalidConfigurationException;

/** Reports a wrong configuration as its place and its remedy, with no stack trace. */
class InvalidConfigurationFailureAnalyzer extends AbstractFailureAnalyzer<InvalidConfigurationException> {

	@Override
	protected FailureAnalysis analyze(Throwable rootFailure, InvalidConfigurationException cause) {
		if (cause.mistakes().size() > 1) {
			return new FailureAnalysis(
					String.format("apachemod cannot use these %d parts of its configuration:%n%n%s",
							cause.mistakes().size(), CheckReport.list(cause.mistakes())),
					"Mend each of them. To check the configuration without starting, run with --apachemod.check.",
					cause);
		}
		return new FailureAnalysis(
				String.format("apachemod cannot use this part of its configuration:%n%n    %s", cause.place()),
				cause.problem(), cause);
	}

}
