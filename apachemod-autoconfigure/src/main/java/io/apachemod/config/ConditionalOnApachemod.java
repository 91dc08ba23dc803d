package io.apachemod.config;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Conditional;

/**
 * Matches where apachemod runs: in a web application of either kind, unless
 * {@code apachemod.enabled} is false. Put it on a module's auto-configuration.
 */
@Target({ ElementType.TYPE, ElementType.METHOD })
@Retention(RetentionPolicy.RUNTIME)
@Documented
@ConditionalOnWebApplication
@Conditional(EnabledCondition.class)
public @interface ConditionalOnApachemod {

}
