package io.apachemod.hook;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/**
 * Refines the place of a hook bean, which {@link Order @Order} gives, by naming modules
 * to precede or follow. Put it on the class or on the bean method. A module that is
 * absent is ignored.
 * <p>
 * The constants are httpd's, for use in {@code @Order}. A hook with no order is in the
 * {@link #MIDDLE}, after those with everyday numbers, as elsewhere in Spring.
 */
@Target({ ElementType.TYPE, ElementType.METHOD })
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface HookOrder {

	/** Before all others. */
	int REALLY_FIRST = Ordered.HIGHEST_PRECEDENCE;

	/** Early. */
	int FIRST = -1_000_000;

	/** Where a hook with no order stands. */
	int MIDDLE = 1_000_000;

	/** Late. */
	int LAST = 2_000_000;

	/** After all but the phase's default. */
	int REALLY_LAST = Ordered.LOWEST_PRECEDENCE;

	/**
	 * The module that the hook belongs to. Others can name it by this, or by the name of
	 * its bean.
	 */
	String module() default "";

	/** The modules that this hook runs before. */
	String[] before() default {};

	/** The modules that this hook runs after. */
	String[] after() default {};

}
