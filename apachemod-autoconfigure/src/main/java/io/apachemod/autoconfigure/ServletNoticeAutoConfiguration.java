package io.apachemod.autoconfigure;

import org.springframework.boot.autoconfigure.AutoConfiguration;

import io.apachemod.config.ConditionalOnApachemod;

/**
 * Does nothing. It stays an auto-configuration so that an application that excludes it
 * still starts.
 *
 * @deprecated as apachemod serves servlet applications; {@code apachemod.enabled=false}
 * keeps it off
 */
@Deprecated
@AutoConfiguration
@ConditionalOnApachemod
public final class ServletNoticeAutoConfiguration {

}
