package io.apachemod.testing;

import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.List;

import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;

/** Leaves a test out on the stacks that cannot do what it is about. */
@Target({ ElementType.TYPE, ElementType.METHOD })
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@ExtendWith(OnlyOn.Condition.class)
public @interface OnlyOn {

	WebStack[] stacks();

	String because();

	final class Condition implements ExecutionCondition {

		@Override
		public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
			return AnnotationSupport.findAnnotation(context.getElement(), OnlyOn.class)
				.filter((only) -> !List.of(only.stacks()).contains(WebStack.current()))
				.map((only) -> ConditionEvaluationResult.disabled(only.because()))
				.orElseGet(() -> ConditionEvaluationResult.enabled(null));
		}

	}

}
