package io.apachemod.config;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Off only when asked. A mistyped value must not drop the access rules in silence; it is
 * refused with the other settings.
 */
final class EnabledCondition extends SpringBootCondition {

	private static final Setting<Boolean> ENABLED = CoreSettings.ENABLED;

	@Override
	public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
		String value = context.getEnvironment().getProperty(ENABLED.toString(), "true");
		try {
			return new ConditionOutcome(ValueParsers.flag(value), ENABLED + " is " + value);
		}
		catch (IllegalArgumentException ex) {
			return ConditionOutcome.match(ENABLED + " is not false");
		}
	}

}
